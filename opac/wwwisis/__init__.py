"""The protocol of WWWISIS 3, for applications that were written for it."""
