"""Pictures, each as text for the terminal and as SVG."""
