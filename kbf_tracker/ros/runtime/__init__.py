"""Process set-up, spinning, and subscriptions that adapt to their publisher."""
