"""What each template folder needs: safe names, printed expressions, blocks of rows."""
