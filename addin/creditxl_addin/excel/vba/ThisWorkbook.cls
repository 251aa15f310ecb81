Option Explicit

Private WithEvents HostApplication As Application

Private Sub Workbook_Open()
    Dim book As Object
    ' No step depends on another, and none is worth an error box each time Excel starts.
    On Error Resume Next
    Set HostApplication = Application
    CreditHelp.Register
    For Each book In Application.Workbooks
        CreditRepair.RepairBook book
    Next book
End Sub

Private Sub HostApplication_WorkbookOpen(ByVal Wb As Workbook)
    CreditRepair.RepairBook Wb
End Sub

' Excel takes the Function Wizard's help only once a workbook is visible.
Private Sub HostApplication_WorkbookActivate(ByVal Wb As Workbook)
    CreditHelp.Register
End Sub
