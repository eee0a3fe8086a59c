"""The result document and results folder of an analysis of trips or of sampled fish."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishassess.common import terms
from fishassess.common.checks import Verdict, verdict_of
from fishassess.common.findings import Findings
from fishassess.common.text import Language, Words, joined
from fishassess.output.document import Document, plain, stamped
from fishassess.output.files import exhibit_files, write_analysis
from fishassess.output.names import file_name
from fishassess.stock.run import Profile


@dataclass(frozen=True)
class SampleResults:
    """`source` is the file analysed, if any, and `checksum` its SHA-256. `subject` heads every output."""

    findings: Findings
    source: Path | None
    checksum: str | None
    subject: Words
    settings: dict[str, Any]
    illustrative: bool

    @property
    def values(self) -> dict[str, Any]:
        return self.findings.values

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.findings.checks)

    @property
    def notice(self) -> Words:
        return terms.ILLUSTRATIVE if self.illustrative else ""

    @property
    def caption(self) -> Words:
        return joined(" · ", self.source.name if self.source else "", self.subject)


def sample_document(results: SampleResults, language: Language = "en") -> Document:
    """What `--json` prints. Only the messages depend on the language."""
    content = {
        "analysis": results.findings.key,
        "file": results.source and results.source.name,
        "input_checksum": results.checksum,
        "provenance": "illustrative" if results.illustrative else None,
        "notice": results.notice or None,
        "settings": results.settings,
        "verdict": results.verdict,
        "checks": results.findings.checks,
    }
    return stamped(plain(content | results.values, language))


def write_sample_results(results: SampleResults, out: str | Path = "results", look: Profile | None = None) -> Path:
    """Write into `out`/<file stem>/, which is returned, and remove what an earlier run wrote and this one does not.

    The document is named after the analysis, so a stock file of the same stem keeps its own results.json.
    """
    look, key = look or Profile(), results.findings.key
    folder = Path(out) / file_name(results.source.stem if results.source else key)
    files = exhibit_files(results.findings.exhibits, look, results.caption, results.notice)
    write_analysis(folder, f"{key}.json", sample_document(results, look.lang), files)
    return folder
