import pytest

from harmsim.measured.read import read_spectrum


@pytest.fixture
def read(tmp_path):
    """Save this text or these bytes, and read them."""

    def save_and_read(content, name="data.csv", encoding="utf-8", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return read_spectrum(path, **options)

    return save_and_read
