"""A small sound file of each kind that a scenario can name."""

import networkx
import numpy as np
import openpyxl
import rasterio
import tomli_w
from PIL import Image, TiffImagePlugin

from tests.core.scenarios import STILL, write_grid

CLASSES = np.array([[1, 1, 2], [2, 1, 7]], dtype=np.uint8)
PLACE = {"crs": "EPSG:32615", "transform": rasterio.Affine(30, 0, 5e5, 0, -30, 4e6)}


def geotiff(path, *, metadata=None, **options):
    layout = {"driver": "GTiff", "height": 2, "width": 3, "count": 1, "dtype": "uint8"}
    with rasterio.open(path, "w", **layout, **PLACE, **options) as tiff:
        tiff.write(CLASSES, 1)
        for domain, tags in (metadata or {}).items():
            tiff.update_tags(ns=domain, **tags)
    return {"space": {"raster": path.name}}


def plain_tiff(path, *, citation):
    """A GeoTIFF whose only projection is the text of its citation key."""
    tags = TiffImagePlugin.ImageFileDirectory_v2()
    tags[33550], tags[33922] = (30.0, 30.0, 0.0), (0.0, 0.0, 0.0, 5e5, 4e6, 0.0)
    tags[34735] = (1, 1, 0, 2, 1024, 0, 1, 32767, 3073, 34737, len(citation) + 1, 0)
    tags[34737] = f"{citation}|"
    Image.fromarray(CLASSES).save(path, "TIFF", tiffinfo=tags)


def grid(path):
    write_grid(path, CLASSES)
    return {"space": {"raster": path.name}}


def graphml(path):
    graph = networkx.Graph([("a", "b", {"weight": 2.0}), ("b", "c")])
    for x, node in enumerate(graph):
        graph.nodes[node].update({"class": "maize", "field": "f", "x": x, "y": 1.5})
    networkx.write_graphml(graph, path)
    return {"space": {"network": path.name}}


def edge_list(path):
    path.write_text('source,target,weight\na,b,2\nb,"c",0.5\nc,d,1\n')
    return {"space": {"network": path.name}}


def weather(path):
    path.write_text("date,tmin,tmax\n" + "".join(f"2024-01-1{i},{i},2{i}.5\n" for i in range(6)))
    return {"weather": {"file": path.name, "days_per_step": 2}}


def series(path):
    path.write_text("step,dose\n0,0.5\n1,0.25\n2,1\n")
    return _dosed(path)


def workbook(path):
    book = openpyxl.Workbook()
    for row in (("step", "dose"), (0, 0.5), (1, 0.25), (2, 1)):
        book.active.append(row)
    book.active.merge_cells("A5:B5")
    book.save(path)
    return _dosed(path)


def _dosed(path):
    doses = {"series": {"file": path.name, "column": "dose"}}
    return {"controls": {"spray": {"host_survival": doses}}}


def scenario_file(folder, keys):
    path = folder / "scenario.toml"
    path.write_text(tomli_w.dumps({"steps": 2, "hosts": {"pest": STILL}} | keys), encoding="utf-8")
    return path
