package io.mapgrid.sample;

/** A row of the table {@code reviews}. The first version has no such class. */
public record Review(long id, String text) {}
