package io.mapgrid;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
