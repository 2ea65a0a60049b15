"""Whether a link was meant as an identity, and whether it is one. Numbers steer, and the kernel decides."""
