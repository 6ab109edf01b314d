"""The questionnaire and the survey answers it collects."""
