package io.mapgrid.spring.internal.hazelcast;

import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.io.Resource;

/** One file: what all its nodes share. */
record SourceFile(Resource file, boolean xml, Variables variables) {

    /** Far deeper than any real file; it ends a YAML alias that contains itself. */
    static final int MAX_DEPTH = 50;

    /** Line and column count from zero. */
    TextResourceOrigin at(int line, int column) {
        return new TextResourceOrigin(file, new TextResourceOrigin.Location(line, column));
    }
}
