package io.mapgrid.spring;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
