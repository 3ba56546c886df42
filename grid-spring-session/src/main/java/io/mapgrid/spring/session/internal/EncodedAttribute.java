package io.mapgrid.spring.session.internal;

import org.jspecify.annotations.Nullable;

/** @param principal the principal that the value names, kept apart so that no member has to decode it for the index */
record EncodedAttribute(byte[] value, @Nullable String principal) {}
