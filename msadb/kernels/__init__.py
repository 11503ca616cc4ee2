"""What all compiled code shares. The kernels themselves lie beside the features that own them."""
