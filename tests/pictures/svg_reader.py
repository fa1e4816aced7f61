"""Read a picture's SVG back."""

import re
from xml.etree import ElementTree

SVG = "{http://www.w3.org/2000/svg}"


def elements(picture, tag):
    return list(ElementTree.fromstring(picture.svg()).iter(SVG + tag))


def points(text):
    return [(float(x), float(y)) for x, y in re.findall(r"(-?[\d.]+),(-?[\d.]+)", text)]


def polygons(picture):
    return [points(polygon.get("points")) for polygon in elements(picture, "polygon")]
