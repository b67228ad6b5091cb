"""A database and its runs in forked and spawned workers. Each program is a process of its own."""

import os
import pickle
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import genesim as gs
from tests.support.networks import network_of

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")


def printed(program, given=b"", **variables):
    environment = {
        name: text for name, text in (os.environ | variables).items() if text is not None
    }
    command = [sys.executable, "-c", f"import genesim as gs\n{textwrap.dedent(program)}"]
    ended = subprocess.run(command, input=given, env=environment, capture_output=True, timeout=200)
    assert ended.returncode == 0, ended.stderr.decode()
    return ended.stdout.decode().splitlines()


@forks
def test_forked_workers_get_their_own_answers_and_leave_the_parent_alone(db):
    program = """
        import multiprocessing, neo4j, os, sys, threading

        db = gs.connect()
        del os.environ["NEO4J_PASSWORD"]

        def echo(number, database=db):
            return database.cypher("RETURN $n AS n", {"n": number})["n"].item()

        def keep_busy():
            while not done.is_set():
                answers.add(echo(-1))

        done, answers = threading.Event(), {echo(-1)}
        (busy := threading.Thread(target=keep_busy)).start()
        with multiprocessing.get_context("fork").Pool(3) as pool:
            print(pool.map(echo, range(60), 1) == [*range(60)], pool.apply(echo, (7, db)))
        done.set(), busy.join()
        print(answers)

        with db.driver.session() as session, session.begin_transaction() as transaction:
            transaction.run("CREATE (:Note)").consume()
            with multiprocessing.get_context("fork").Pool(1) as pool:
                pool.apply(echo, (1,))

        sockets = "SHOW TRANSACTIONS YIELD connectionId RETURN connectionId"
        single = gs.connect(db.uri, db.auth)
        before = single.cypher(sockets)
        sys.stdout.flush()
        if os.fork() == 0:
            single.close()
            sys.exit()
        os.wait()
        print(single.cypher(sockets).equals(before))

        lent = gs.connect(db.driver)
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                pool.apply(echo, (1, lent))
            except gs.ServerError as error:
                print("open a driver in each worker" in str(error), echo(5, lent))
    """
    assert printed(program) == ["True 7", "{-1}", "True", "True 5"]
    assert len(db.cypher("MATCH (note:Note) RETURN note")) == 1


USE_PICKLED_RUN = """
    import os, pickle, sys
    pickled = sys.stdin.buffer.read()

    def use():
        run = pickle.loads(pickled)
        try:
            print(*run.query("targets", gene="crp")["name"])
        except gs.ServerError as error:
            print(error)
"""


def test_a_pickled_run_finds_its_password_in_the_environment_or_says_how(db):
    pickled = pickle.dumps(db.save("a", network_of(("crp", "lacZ"))))
    assert db.auth[1].encode() not in pickled + pickle.dumps(db)
    program = f"""{USE_PICKLED_RUN}
    use()
    os.environ["NEO4J_URI"] += "0"
    use()
    del os.environ["NEO4J_URI"], os.environ["NEO4J_PASSWORD"]
    use()
    """
    found, for_another_server, missing = printed(program, pickled)
    assert found == "lacZ"
    assert for_another_server == missing
    assert f"set NEO4J_URI={db.uri}, NEO4J_USERNAME=neo4j and NEO4J_PASSWORD" in missing


def test_a_pickled_run_on_the_private_server_needs_no_settings(db, monkeypatch):
    home = db.cypher("SHOW SETTINGS 'server.directories.neo4j_home' YIELD value")["value"][0]
    if os.environ.get("GENESIM_TEST_DOCKER"):
        pytest.skip("the tests' server is not a private one")
    with monkeypatch.context() as patch:
        patch.delenv("NEO4J_URI")
        patch.setenv("GENESIM_HOME", str(Path(home).parent))
        with gs.connect() as private:
            pickled = pickle.dumps(private.save("a", network_of(("crp", "lacZ"))))
    assert db.auth[1].encode() not in pickled
    unset = {"NEO4J_URI": None, "NEO4J_PASSWORD": None}
    assert printed(f"{USE_PICKLED_RUN}\n    use()", pickled, **unset) == ["lacZ"]


def test_closing_a_copy_leaves_the_original_open(db):
    with pickle.loads(pickle.dumps(db)) as copy:
        assert copy.runs().empty
    assert db.runs().empty
    with pytest.raises(gs.ServerError, match="closed"):
        pickle.loads(pickle.dumps(copy)).runs()
