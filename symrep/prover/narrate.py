from symrep.kernel.proof import Certificate
from symrep.prover.verdict import Line


def narrated(certificate: Certificate) -> tuple[Line, ...]:
    return ()
