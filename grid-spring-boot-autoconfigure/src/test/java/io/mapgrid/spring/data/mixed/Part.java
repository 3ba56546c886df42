package io.mapgrid.spring.data.mixed;

import io.mapgrid.spring.data.GridEntity;

@GridEntity("parts")
public record Part(long id, String name) {}
