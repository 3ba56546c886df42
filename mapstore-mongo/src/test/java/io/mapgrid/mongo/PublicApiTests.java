package io.mapgrid.mongo;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
