"""Taking files out of a zip archive, within the limit on size."""

import io
import zipfile
from collections.abc import Callable

from mctp._support.errors import InputError
from mctp._support.limits import limit_bytes


def unzipped(content: bytes, is_wanted: Callable[[str], bool]) -> dict[str, bytes]:
    """By name. `is_wanted` gets a name in lower case."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            wanted = [
                member
                for member in archive.infolist()
                if is_wanted(member.filename.lower())
                and not member.filename.rpartition("/")[2].startswith("._")
            ]
            limit_bytes(sum(member.file_size for member in wanted), "the unpacked archive")
            return {member.filename: _read(archive, member) for member in wanted}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive surfaces as nearly any exception of zipfile or zlib
        raise InputError(f"it is damaged, has a password, or is no zip archive ({error})") from error


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Asked for a size, deflate unpacks no more than that, whatever the archive claims. The others may."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("the archive is packed in an unusual way; unpack it, or zip it anew")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)
