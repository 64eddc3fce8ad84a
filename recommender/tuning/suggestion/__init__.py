"""Settings that suit some plays and a use, each with its reason: what `init` writes."""
