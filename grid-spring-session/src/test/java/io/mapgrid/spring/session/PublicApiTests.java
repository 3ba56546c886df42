package io.mapgrid.spring.session;

import io.mapgrid.testing.PublicApi;

class PublicApiTests extends PublicApi {}
