import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture
def study_file(tmp_path):
    from helpers import STUDY_TEXT

    path = tmp_path / "hall.toml"
    path.write_text(STUDY_TEXT)
    return path
