"""The paper's structural theorems, each as a test on one instance. Start with ``key_lemma``."""
