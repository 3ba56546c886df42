package io.mapgrid.jdbc;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
