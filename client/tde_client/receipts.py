"""A receipt: a request, its stamp and its result, in protobuf's JSON form, which keeps every digit."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from google.protobuf import json_format
from google.protobuf.message import Message

from tde_api.v1 import common_pb2, evaluation_pb2, pure_pb2, solvents_pb2, streams_pb2
from tde_client.errors import InvalidInput
from tde_client.files import write_whole
from tde_client.transport import method_of

FORMAT, FORMAT_VERSION = "opentde-receipt", 1

_CALLS: dict[str, tuple[type[Message], type[Message]]] = {
    method_of(request()).full_name: (request, response)
    for request, response in (
        (pure_pb2.GetPurePropertyRequest, pure_pb2.GetPurePropertyResponse),
        (streams_pb2.FlashRequest, streams_pb2.FlashResponse),
        (streams_pb2.GetSinglePhasePropertyRequest, streams_pb2.GetSinglePhasePropertyResponse),
        (streams_pb2.GetTwoPhasePropertyRequest, streams_pb2.GetTwoPhasePropertyResponse),
        (evaluation_pb2.EvaluateRequest, evaluation_pb2.EvaluateResponse),
        (solvents_pb2.FindSolventsRequest, solvents_pb2.FindSolventsResponse),
    )
}


@dataclass(frozen=True)
class Receipt:
    """`result` has only the fields that the release which wrote it knew."""

    request: Any
    stamp: common_pb2.Stamp
    result: dict[str, Any]
    response_type: type[Message]


def as_data(message: Message) -> dict[str, Any]:
    return json_format.MessageToDict(
        message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
    )


def save(path: Path, request: Message, response: Message) -> None:
    result = as_data(response)
    receipt = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "method": method_of(request).full_name,
        "request": json_format.MessageToDict(request, preserving_proto_field_name=True),
        "stamp": result.pop("stamp"),
        "result": result,
    }
    write_whole(path, json.dumps(receipt, indent=1) + "\n")


def load(path: Path) -> Receipt:
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise InvalidInput(f"cannot read the receipt {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"{path} is no receipt: it is not JSON ({error})") from error
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InvalidInput(f"{path} is no receipt; --receipt writes one")
    if (found := stored.get("format_version")) != FORMAT_VERSION:
        raise InvalidInput(
            f"{path} has format {found!r}, and this opentde reads format {FORMAT_VERSION}: upgrade it"
        )
    try:
        request_type, response_type = _CALLS[stored["method"]]
        request = json_format.ParseDict(stored["request"], request_type())
        stamp = json_format.ParseDict(stored["stamp"], common_pb2.Stamp())
        result = as_data(json_format.ParseDict(stored["result"], response_type()))
    except (KeyError, TypeError, json_format.ParseError) as error:
        raise InvalidInput(f"the receipt {path} is damaged or needs a newer opentde: {error!r}") from error
    # Or a receipt that has lost its numbers would replay as identical.
    if not stamp.digest or not any(result.get(name) for name in ("values", "states", "compounds")):
        raise InvalidInput(f"the receipt {path} is damaged: it lacks its stamp or its result")
    return Receipt(request, stamp, stored["result"], response_type)
