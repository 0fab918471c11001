"""What the scripts share. Like them, it uses only the public interface of chemosweep."""
