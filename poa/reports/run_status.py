"""Where a run stands, in words."""

from poa.reports.run_facts import RunFacts


def status_in_words(facts: RunFacts) -> str:
    run, issuance = facts.run, facts.issuance
    if run.discarded:
        return f"Discarded by {run.discarded['by']} on {run.discarded['at'][:10]}. Nothing in it can be issued."
    if run.kind == "preview":
        return "A preview. It can never be verified or issued, and takes no account of what has been issued."
    if not run.decided_at:
        return "Computed, and not yet verified. Nothing in it has been issued."
    decision = f"by {run.decided_by} on {run.decided_at:%Y-%m-%d}"
    if run.status == "rejected":
        return f"Rejected {decision}. Nothing in it can be issued."
    if not issuance:
        return f"Verified {decision}, and not yet issued."
    issued = f"by {issuance.issued_by} on {issuance.issued_at:%Y-%m-%d}, as issuance {issuance.number}"
    return f"Verified {decision}. Issued {issued}."
