"""Whether reels fit a tray, and how."""
