"""Runs the standard library's JSON decoder with its C accelerators switched off."""

import json
import json.decoder
import json.scanner

# The decoder looks these names up when it is made and when it reads a key.
vars(json.decoder)["scanstring"] = vars(json.decoder)["py_scanstring"]
vars(json.scanner)["make_scanner"] = vars(json.scanner)["py_make_scanner"]

DECODER = json.JSONDecoder()


def decode(text: str) -> object:
    return DECODER.decode(text)
