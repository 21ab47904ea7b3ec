EonModelSerializer = None
