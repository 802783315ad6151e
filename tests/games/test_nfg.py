from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reform_games.errors import InputError
from reform_games.games import NormalFormGame, SymmetricGame, read_nfg, write_nfg
from reform_games.games.nfg import format_nfg, parse_nfg

HEAD = 'NFG 1 R "t" { "a" "b" }\n'
OUTCOMES = r"""NFG 1 D "a \"quoted\" title" { "Zoë" "back\\slash" }
{ { "up" "{down}" } { "left, or" "right" } }
"two
lines"
{ { "win" 1/3, -2.5e-1 } { "" +4 .5 } }
2 0 1 1"""


def test_the_first_player_varies_fastest():
    game = parse_nfg(HEAD + "{ 3 2 } 1 2 3 4 5 6 7 8 9 10 11 12")
    assert game.payoffs.tolist() == [[[1, 7], [3, 9], [5, 11]], [[2, 8], [4, 10], [6, 12]]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_outcome_form(tmp_path, encoding, line_end):
    path = tmp_path / "game.nfg"
    path.write_bytes(OUTCOMES.replace("\n", line_end).encode(encoding))
    game = read_nfg(path)
    third, quarter = Fraction(1, 3), Fraction(-1, 4)
    assert game.exact.tolist() == [[[4, third], [0, third]], [[0.5, quarter], [0, quarter]]]
    assert (game.title, game.comment) == ('a "quoted" title', "two\nlines")
    assert game.players == ("Zoë", "back\\slash")
    assert game.strategies == (("up", "{down}"), ("left, or", "right"))


@given(st.data())
def test_round_trip_is_exact(data):
    shape = data.draw(st.lists(st.integers(1, 3), min_size=1, max_size=3))
    number = st.fractions(-(10**30), 10**30) | st.floats(-1e300, 1e300) | st.integers()
    size = len(shape) * int(np.prod(shape))
    payoffs = data.draw(st.lists(number, min_size=size, max_size=size))
    text = st.text('"\\{}, \nxé', max_size=4)
    game = NormalFormGame(
        np.array(payoffs, dtype=object).reshape(len(shape), *shape),
        players=[data.draw(text) for _ in shape],
        strategies=[[data.draw(text) for _ in range(each)] for each in shape],
        title=data.draw(text),
        comment=data.draw(text),
    )
    again = parse_nfg(format_nfg(game))
    assert (again, again.title, again.comment) == (game, game.title, game.comment)


def test_files_round_trip(tmp_path):
    paths = sorted((Path(__file__).parents[1] / "data" / "games").glob("*.nfg"))
    assert paths
    for path in paths:
        write_nfg(read_nfg(path), tmp_path / "copy.nfg")
        assert read_nfg(tmp_path / "copy.nfg") == read_nfg(path)


def test_a_symmetric_game_is_written_as_its_normal_form(tmp_path):
    write_nfg(SymmetricGame.from_matrix([[1, 2], [3, 4]]), tmp_path / "game.nfg")
    assert read_nfg(tmp_path / "game.nfg").payoffs.tolist() == [[[1, 2], [3, 4]], [[1, 3], [2, 4]]]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "header"),
        ('EFG 2 R "tree"', 1, "game tree"),
        ('NFG 1 R "t" { }', 1, "player name"),
        (HEAD + '{ 1 1 }\n"open\n1 2', 3, "never closed"),
        (HEAD + "{ 2 }", 2, "strategies of player 2"),
        (HEAD + "{ 2 0 }", 2, "from 1"),
        (HEAD + "{ 2 2 2 }", 2, "2 players"),
        (HEAD + "{ 100000 100000 }", 2, "SymmetricGame"),
        (HEAD + "{ 1 2 }\n1 2\n3\n", 4, "3 of 4 payoffs"),
        (HEAD + "{ 1 1 }\n1 2\n\n3", 5, "end of the file"),
        (HEAD + "{ 1 1 }\n1 nan", 3, "'nan'"),
        (HEAD + "{ 1 1 }\n1,5", 3, "0.5"),
        (HEAD + "{ 1 1 }\n1 1/0", 3, "divides by zero"),
        (HEAD + "{ 1 1 }\n1 1e999999999", 3, "out of range"),
        (HEAD + "{ 1 1 }\n1 1e-999999999", 3, "out of range"),
        (HEAD + "{ 1 1 }\n1 1e301", 3, "out of range"),
        (HEAD + "{ 1 1 }\n1 " + "9" * 5000, 3, "longer than"),
        (HEAD + '{ 1 1 }\n{\n{ "" 1 }\n} 1', 4, "1 of 2 players"),
        (HEAD + '{ 1 1 }\n{ { "" 1 2 } }\n2', 4, "from 0 to 1"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_malformed_file_gets_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=f"^bad.nfg, line {line}: .*{cause}"):
        parse_nfg(text, "bad.nfg")


@given(st.integers(0, len(OUTCOMES)), st.integers(0, 9), st.text('"{}\\,/e.-01 ', max_size=3))
def test_damage_never_crashes_the_reader(at, cut, inserted):
    try:
        outcome = parse_nfg(OUTCOMES[:at] + inserted + OUTCOMES[at + cut :])
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, NormalFormGame) or outcome.startswith("text, line ")
