"""ExportService."""

from tde_api.v1 import export_pb2
from tde_core.streams.frozen import Origin
from tde_server.library import Library


def export(library: Library, request: export_pb2.ExportRequest) -> export_pb2.ExportResponse:
    # These load libraries that an answer from cached models must not.
    from tde_core.formats.exports import registry
    from tde_core.formats.exports.job import Job

    view = library.version(request.at)
    stamp, model, gas = library.stamp(view), request.model.lower(), request.gas.lower()
    job = Job(
        library.evaluator(view),
        Origin(stamp.version, stamp.digest, stamp.user_data_digest, stamp.engine),
        tuple(request.compounds),
        model="" if model == "auto" else model,
        gas="" if gas == "auto" else gas,
        T=tuple(request.temperature),
        p=tuple(request.pressure),
        x=tuple(request.mole_fraction),
        properties=tuple(request.properties),
        equations=tuple(request.equations),
    )
    content = registry.export(request.format, job)
    return export_pb2.ExportResponse(content=content, notes=job.notes, stamp=stamp)
