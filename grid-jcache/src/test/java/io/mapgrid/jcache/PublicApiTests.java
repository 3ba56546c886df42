package io.mapgrid.jcache;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
