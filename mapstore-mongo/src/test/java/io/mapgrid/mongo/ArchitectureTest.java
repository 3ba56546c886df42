package io.mapgrid.mongo;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    @Test
    void theStoreAndItsTestsUseNoInternalsOfTheEngine() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.mapgrid.internal..")
                .check(new ClassFileImporter().importPackagesOf(getClass()));
    }
}
