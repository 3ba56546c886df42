package io.mapgrid.benchmarks;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    @Test
    void theBenchmarksUseNoInternalsOfTheEngine() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.mapgrid.internal..")
                .check(new ClassFileImporter().importPackagesOf(getClass()));
    }
}
