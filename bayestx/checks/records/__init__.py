"""Do the records mean what the fit takes them to mean?"""
