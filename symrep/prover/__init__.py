"""The search for proofs and counterexamples. It is untrusted: the kernel checks what it finds."""
