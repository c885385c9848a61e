import os
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

from dss.ops.home import secret_key
from dss.ops.hosts import host_names, trusted_origins


def test_processes_agree_on_one_secret_key_where_the_file_system_has_no_hard_links(tmp_path):
    with patch.object(os, "link", side_effect=PermissionError), ThreadPoolExecutor(4) as pool:
        keys = set(pool.map(secret_key, [tmp_path] * 8))
    assert [len(key) > 50 for key in keys] == [True]


def test_an_emptied_secret_key_is_made_again(tmp_path):
    (tmp_path / "secret-key").touch()
    assert secret_key(tmp_path) == secret_key(tmp_path) != ""


def test_hosts_may_be_typed_with_spaces_a_scheme_or_a_port():
    typed = [" Plan.example", "https://b.example:8443/ ", "", ".c.example", "[::1]", "*"]
    assert host_names(typed) == ["plan.example", "b.example", ".c.example", "[::1]", "*"]
    assert trusted_origins(typed, https=True) == [
        "https://plan.example",
        "https://b.example:8443",
        "https://*.c.example",
        "https://[::1]",
    ]
