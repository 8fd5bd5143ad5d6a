"""Models of tuberculosis in children and adolescents."""
