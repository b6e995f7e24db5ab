"""The readers and writers of toulbar2's formats, .wcsp and .cfn."""
