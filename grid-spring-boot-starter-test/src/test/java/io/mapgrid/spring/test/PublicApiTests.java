package io.mapgrid.spring.test;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
