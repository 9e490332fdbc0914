"""Read the XML that the protocols answer with."""

from xml.etree import ElementTree


def ask(client, path, **parameters):
    response = client.get(path, query_string=parameters)
    assert (response.status_code, response.mimetype) == (200, "text/xml")
    return ElementTree.fromstring(response.data)


def texts(root, path):
    """The texts at a path such as "header/identifier", at any depth and in any namespace."""
    return [element.text for element in root.iterfind(".//" + "/".join(f"{{*}}{name}" for name in path.split("/")))]
