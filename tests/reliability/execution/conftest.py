import joblib
import pytest
from dask_clusters import new_cluster


# Even an idle cluster takes a sixth of a core, so it must not outlast the tests that use it.
@pytest.fixture(scope="module")
def cluster():
    with new_cluster(2) as cluster:
        yield cluster


@pytest.fixture
def on_cluster(cluster):
    with cluster.get_client() as client, joblib.parallel_config("dask"):
        client.wait_for_workers(2)
        yield
