import pytest
from markupsafe import escape
from matplotlib.mathtext import MathTextParser

from saddlewalk.reporting.terms import Term


@pytest.mark.parametrize(
    ("term", "unicode", "latex"),
    [
        (Term(1, "Sigma+", 2), "2 ¹Σ⁺", r"$2\,{}^{1}\Sigma^{+}$"),
        (Term(3, "Sigma_g-", 1), "1 ³Σg⁻", r"$1\,{}^{3}\Sigma_{\mathrm{g}}^{-}$"),
        (Term(2, "Pi_u", 1), "1 ²Πu", r"$1\,{}^{2}\Pi_{\mathrm{u}}$"),
        (Term(11, "B2u", 3), "3 ¹¹B₂u", r"$3\,{}^{11}\mathrm{B}_{\mathrm{2u}}$"),
        (Term(1, "A'", 1), "1 ¹A′", r"$1\,{}^{1}\mathrm{A}^{\prime}$"),
        (Term(1, 'A"', 1), "1 ¹A″", r"$1\,{}^{1}\mathrm{A}^{\prime\prime}$"),
        (Term(1, "A", 4), "4 ¹A", r"$4\,{}^{1}\mathrm{A}$"),
    ],
)
def test_term_symbols(term, unicode, latex):
    assert (term.unicode, term.latex) == (unicode, latex)
    assert MathTextParser("path").parse(term.mathtext).width > 0


def test_an_unknown_irrep_stays_text():
    term = Term(1, "<b>$_", 1)
    assert escape(term) == "1&nbsp;<sup>1</sup>&lt;b&gt;$_"
    assert term.mathtext == r"1 ¹<b>\$_"
    assert term.latex.endswith(r"\textless{}b\textgreater{}\$\_")
