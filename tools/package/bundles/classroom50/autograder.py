"""Classroom 50 runs this on each push, in the student's checkout."""

import json
import os
import subprocess
import sys
import tempfile
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, Dict, List


def hundredths(marks: float) -> int:
    """Classroom 50 takes only whole numbers."""
    return round(100 * marks)


def tests_of(result: Dict[str, Any]) -> List[Dict[str, Any]]:
    """An entry for each check. They add up to the score, so a penalty comes off the first."""
    penalty = hundredths(result["penalty"])
    tests = []
    for check in result["checks"]:
        earned, most = hundredths(check["score"]), hundredths(check["max_score"])
        taken = min(penalty, earned)
        penalty -= taken
        passed = check["verdict"] == "pass" or (check["verdict"] == "skip" and most == 0)
        tests.append({"test-name": check["name"], "passed": passed,
                      "score": earned - taken, "max-score": most})
    return tests


def main() -> None:
    start = Path(__file__).resolve().parent / "buddylab" / "start.sh"
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "result.json"
        subprocess.run(["sh", str(start), "grade", ".", "--all-files", "--save", f"json={saved}",
                        "--save", "markdown=release-body.md", "--save", "html=report.html"],
                       check=False)
        result = json.loads(saved.read_text(encoding="utf-8")) if saved.exists() else None
    if result is None or result["status"] == "grader-error":
        sys.exit("The grader did not finish. Please tell the course staff.")
    tests = tests_of(result)
    commit = os.environ["COMMIT_URL"]
    Path("result.json").write_text(json.dumps({
        "schema": "classroom50/result/v1",
        "classroom": os.environ["CLASSROOM"],
        "assignment": os.environ["ASSIGNMENT"],
        "owner": os.environ.get("OWNER") or os.environ.get("USERNAME", ""),
        "assignment_type": os.environ.get("ASSIGNMENT_TYPE") or "individual",
        "submission": os.environ["SUBMISSION_TAG"],
        "commit": commit,
        "release": os.environ.get("RELEASE_URL") or commit,
        "review": os.environ.get("REVIEW_URL") or commit,
        "datetime": datetime.now(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "score": sum(test["score"] for test in tests),
        "max-score": sum(test["max-score"] for test in tests),
        "tests": tests,
    }), encoding="utf-8")


if __name__ == "__main__":
    main()
