"""Where layers are stored, so that no output replaces an input or another output."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..text import shown, tr
from .settings import Settings

SHAPEFILE_PARTS = (".shp", ".dbf", ".shx")


class Storage(NamedTuple):
    """A file or a database, and a table in it: empty for the whole file."""

    container: str
    table: str = ""

    @property
    def suffix(self) -> str:
        return os.path.splitext(self.container)[1].lower()

    def overlaps(self, other: Storage) -> bool:
        tables = {self.table.casefold(), other.table.casefold()}
        return _same(self.container, other.container) and ("" in tables or len(tables) == 1)


def _same(first: str, second: str) -> bool:
    paths = []
    for path in (first, second):
        stem, suffix = os.path.splitext(path)
        path = stem + ".dbf" if suffix.lower() in SHAPEFILE_PARTS else path
        paths.append(os.path.normcase(os.path.realpath(path)))
    return paths[0] == paths[1] or (all(map(os.path.exists, paths)) and os.path.samefile(*paths))


def _in_database(uri: QgsDataSourceUri) -> Storage:
    server = f"{uri.service()}{uri.host()}"
    table = ".".join(filter(None, (uri.schema(), uri.table())))
    return Storage(f"{server}:{uri.database()}" if server else uri.database(), table)


def destination(settings: Settings, name: str) -> Storage | None:
    """Where an output will be stored; None if it is skipped or kept in memory."""
    value = str(settings.raw(name) or "")
    if not value or value == QgsProcessing.TEMPORARY_OUTPUT or value.startswith("memory:"):
        return None
    provider, rest = re.fullmatch(r"(?:([a-z]{3,}):)?(.*)", value, re.S).groups()  # type: ignore[union-attr]
    if provider and QgsDataSourceUri(rest).table():
        return _in_database(QgsDataSourceUri(rest))
    path = rest.split("|")[0]
    if not os.path.splitext(path)[1]:
        path += "." + settings.algorithm.parameterDefinition(name).defaultFileExtension()
    return Storage(path)


def _storage_of(layer: QgsVectorLayer) -> Storage | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if parts.get("path"):
        return Storage(parts["path"], parts.get("layerName") or _only_table(layer))
    uri = QgsDataSourceUri(layer.source())
    return _in_database(uri) if uri.table() else None


def _only_table(layer: QgsVectorLayer) -> str:
    """The table of a GeoPackage that was opened by its path alone."""
    provider = layer.dataProvider()
    names = {entry.split(provider.sublayerSeparator())[1] for entry in provider.subLayers()}
    return names.pop() if len(names) == 1 and layer.source().lower().endswith(".gpkg") else ""


def check_destinations(settings: Settings) -> None:
    taken: list[tuple[str, Storage]] = []
    for parameter in settings.of_type("source"):
        layer = settings.layer(parameter.name()) if settings.given(parameter.name()) else None
        storage = _storage_of(layer) if layer is not None else None
        if storage:
            taken.append((parameter.name(), storage))
    for parameter in settings.of_type("sink", "fileDestination"):
        storage = destination(settings, parameter.name())
        if storage is None:
            continue
        for other, used in taken:
            if storage.overlaps(used):
                problem = tr("{0} would overwrite {1} in {2}. Choose another file or table.")
                labels = settings.label(parameter.name()), settings.label(other)
                file = shown(os.path.basename(storage.container))
                raise QgsProcessingException(problem.format(*labels, file))
        taken.append((parameter.name(), storage))
