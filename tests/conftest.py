import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")
# Hypothesis also draws constants from whichever modules are loaded, which differs from run to run.
if hasattr(providers, "_get_local_constants") and hasattr(providers, "Constants"):
    providers._get_local_constants = providers.Constants


@pytest.fixture
def study_file(tmp_path):
    from helpers import STUDY_TEXT

    path = tmp_path / "hall.toml"
    path.write_text(STUDY_TEXT)
    return path
