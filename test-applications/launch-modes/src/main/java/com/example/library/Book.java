package com.example.library;

import org.springframework.data.annotation.Id;

public record Book(@Id long id, String title) {}
