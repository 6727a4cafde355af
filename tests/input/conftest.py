import warnings

import pytest

import mctp


@pytest.fixture(autouse=True)
def unexpected_warnings_fail():
    with warnings.catch_warnings():
        warnings.simplefilter("error", mctp.MctpWarning)
        yield
