package io.mapgrid.sample;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import org.junit.jupiter.api.Test;

class ArchitectureTests {

    @Test
    void shopUsesNothingInternal() {
        noClasses()
                .should()
                .dependOnClassesThat()
                .resideInAPackage("io.mapgrid..internal..")
                .check(new ClassFileImporter().importPackages("io.mapgrid.sample"));
    }
}
