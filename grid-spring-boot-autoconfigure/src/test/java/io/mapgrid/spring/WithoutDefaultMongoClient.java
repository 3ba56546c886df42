package io.mapgrid.spring;

import org.springframework.boot.autoconfigure.AutoConfigurationImportFilter;
import org.springframework.boot.autoconfigure.AutoConfigurationMetadata;

/** Keeps tests that enable all auto-configuration from dialling whatever listens on MongoDB's default port. */
class WithoutDefaultMongoClient implements AutoConfigurationImportFilter {

    @Override
    public boolean[] match(String[] candidates, AutoConfigurationMetadata metadata) {
        boolean[] kept = new boolean[candidates.length];
        for (int i = 0; i < kept.length; i++) {
            kept[i] = candidates[i] == null || !candidates[i].startsWith("org.springframework.boot.mongodb.");
        }
        return kept;
    }
}
