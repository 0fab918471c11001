import pytest

pytest.register_assert_rewrite("support")


@pytest.fixture
def headless():
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    yield
    plt.close("all")
