"""A stored programme's findings, and what people say of them: acceptances, and the verifier's own findings."""
