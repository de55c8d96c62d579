"""`tde evaluate --report`."""

from pathlib import Path

from tde_api.v1 import evaluation_pb2, reports_pb2
from tde_client.files import write_whole
from tde_client.transport import Transport


def save(
    path: Path,
    transport: Transport,
    request: evaluation_pb2.EvaluateRequest,
    response: evaluation_pb2.EvaluateResponse,
) -> None:
    """The page is of the version and the user data that answered, whatever has changed since."""
    pinned = reports_pb2.WriteReportRequest(evaluation=request)
    pinned.evaluation.at = f"{response.stamp.version}/{response.stamp.user_data_digest or 'none'}"
    write_whole(path, transport.call(pinned, reports_pb2.WriteReportResponse).html)
