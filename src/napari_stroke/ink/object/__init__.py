"""Finding the sherd or fragment on its backdrop."""
