"""An open implementation of the Atlanta Fed's GDPNow nowcast of US real GDP growth."""
